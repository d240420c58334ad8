package com.openexchange.admin.rmi.exceptions;

public class NoSuchContextException extends AbstractAdminRmiException {
    private static final long serialVersionUID = 1991615694615324164L;
}
