package com.openexchange.admin.user.copy.rmi;

import com.openexchange.admin.rmi.dataobjects.*;
import com.openexchange.admin.rmi.exceptions.*;

public interface OXUserCopyInterface extends java.rmi.Remote {
    User copyUser(User who, Context from, Context to, Credentials master)
        throws java.rmi.RemoteException, DatabaseUpdateException, InvalidCredentialsException, InvalidDataException,
            NoSuchContextException, NoSuchUserException, StorageException, UserExistsException;
}
