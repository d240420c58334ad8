package com.openexchange.admin.rmi.exceptions;

public class NoSuchUserException extends AbstractAdminRmiException {
    private static final long serialVersionUID = -994183866598925225L;
}
